/* Runs each function of `cases` at many heights above a guard page. None may write below it. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { PAGE = 4096, BELOW = 8 * PAGE, ABOVE = 3 * PAGE };
extern void (*const cases[])(void);
static sigjmp_buf back;
static char *guard, alternate[1 << 16];
static volatile long caught, missed;

static void on_fault(int signal, siginfo_t *info, void *context) {
  char *at = info->si_addr;
  if (at >= guard && at < guard + PAGE) caught++;
  else missed++;
  siglongjmp(back, 1);
}

int main(void) {
  /* What lies below the guard page faults too, so that any touch of it is seen. */
  guard = (char *)mmap(0, BELOW + PAGE + ABOVE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) + BELOW;
  mprotect(guard + PAGE, ABOVE, PROT_READ | PROT_WRITE);
  sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = sizeof alternate}, 0);
  sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK}, 0);
  for (volatile int index = 0; cases[index]; index++) {
    for (volatile int height = 64; height < 2 * PAGE; height += height < 128 ? 16 : 496) {
      static ucontext_t caller, callee;
      getcontext(&callee);
      callee.uc_stack = (stack_t){.ss_sp = guard + PAGE, .ss_size = height};
      callee.uc_link = &caller;
      makecontext(&callee, cases[index], 0);
      if (!sigsetjmp(back, 1)) swapcontext(&caller, &callee);
    }
  }
  printf("%s, missed %ld\n", caught ? "caught some" : "caught none", missed);
}
