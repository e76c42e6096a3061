/* Interrupts `dyn` often, and prints how far below `main` the stack pointer has been seen. */
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <sys/time.h>
#include <ucontext.h>

void dyn(long);
static volatile unsigned long lowest = -1, count;

static void on_alarm(int signal, siginfo_t *info, void *context) {
  mcontext_t *state = &((ucontext_t *)context)->uc_mcontext;
#if __riscv
  unsigned long sp = state->__gregs[2];
#elif __aarch64__
  unsigned long sp = state->sp;
#elif __arm__
  unsigned long sp = state->arm_sp;
#else
  unsigned long sp = state->gregs[REG_RSP];
#endif
  if (sp < lowest) lowest = sp;
  count++;
}

int main(void) {
  sigaction(SIGALRM, &(struct sigaction){.sa_sigaction = on_alarm, .sa_flags = SA_SIGINFO}, 0);
  dyn(16);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, 0);
  while (count < 500) dyn(16);
  long depth = (unsigned long)__builtin_frame_address(0) - lowest;
  printf("%ld\n", depth);
}
