/* Typed pointers of each shape: to functions, to the type that holds them, and within names. */
int printf(const char *, ...);

struct Node { struct Node *next; struct Node (*copy)(struct Node *); int (*rows)[2]; long pad[4]; };
static struct Node copy(struct Node *node) { return *node; }
static int rows[2][2] = {{1, 2}, {3, 4}};
struct Node last = {0, copy, rows + 1}, first = {&last, copy, rows};
int twice(int x) { return 2 * x; }
int doubled(int) __attribute__((alias("twice")));
static int (*choose(int (*f)(int)))(int) { return f; }
int (*(*volatile chooser)(int (*)(int)))(int) = choose;
int (*volatile print)(const char *, ...) = printf;
__attribute__((constructor, used)) static void early(void) { rows[1][1] = 21; }

int main(void) {
  struct Node node = first.copy(first.next);
  __builtin_memset(&first, 0, sizeof first);
  print("%d %d\n", chooser(doubled)(node.rows[0][1]), first.next == 0);
}
