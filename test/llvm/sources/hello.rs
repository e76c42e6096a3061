fn main() {
    let (number, text, pair) = std::hint::black_box((6u8, "hi", [1.5f64, 2.0]));
    println!("{text} {} {}", number * 7, pair[0] * pair[1]);
}
