@cell = global i128 0, align 16
@format = constant [11 x i8] c"%llx %llx\0A\00"
declare i32 @printf(ptr, ...)

define void @show(i128 %x) #0 {
  %low = trunc i128 %x to i64
  %shifted = lshr i128 %x, 64
  %high = trunc i128 %shifted to i64
  call i32 (ptr, ...) @printf(ptr @format, i64 %high, i64 %low)
  ret void
}

define i32 @main() #0 {
  store atomic i128 18446744073709551615, ptr @cell release, align 16
  %a = atomicrmw add ptr @cell, i128 2 seq_cst
  call void @show(i128 %a)
  %missed = cmpxchg ptr @cell, i128 1, i128 9 seq_cst seq_cst
  %b = extractvalue { i128, i1 } %missed, 0
  call void @show(i128 %b)
  %hit = cmpxchg ptr @cell, i128 %b, i128 -2 acquire monotonic
  %stored = extractvalue { i128, i1 } %hit, 1
  %c = zext i1 %stored to i128
  call void @show(i128 %c)
  %d = atomicrmw max ptr @cell, i128 5 monotonic
  call void @show(i128 %d)
  %e = atomicrmw nand ptr @cell, i128 4 monotonic
  %f = atomicrmw xchg ptr @cell, i128 7 monotonic
  call void @show(i128 %f)
  %g = load atomic i128, ptr @cell acquire, align 16
  call void @show(i128 %g)
  ret i32 0
}
