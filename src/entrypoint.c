/* Registration, and the interrupts that Rust watches for while it works. */

#include <setjmp.h>

#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>
#include <Rinternals.h>

/* Declares R_interrupts_pending and Rf_onintr(). */
#include <R_ext/GraphicsEngine.h>

void R_init_spatmmc_extendr(DllInfo *dll);

/* Holds a jump of R's while the Rust threads wind down. */
static SEXP pending_jump = NULL;

static SEXP check_interrupt(void *unused) {
  (void)unused;
#ifndef _WIN32
  /* The call below first runs Tcl's event loop, which sparr loads and which swallows interrupts. */
  if (R_interrupts_pending) Rf_onintr();
#endif
  R_CheckUserInterrupt();
  return R_NilValue;
}

static void hold_jump(void *escape, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)escape, 1);
}

/* Called by Rust, whose frames a jump must never cross. */
int spatmmc_poll(void) {
  jmp_buf escape;
  if (setjmp(escape)) return 1;
  R_UnwindProtect(check_interrupt, NULL, hold_jump, &escape, pending_jump);
  return 0;
}

/* Called by R once Rust has returned. */
static SEXP resume_jump(SEXP unused) {
  (void)unused;
  R_ContinueUnwind(pending_jump);
  return R_NilValue;
}

/* extendr fills the table of .Call routines, so this one goes in that of .External. */
static const R_ExternalMethodDef external_routines[] = {
    {"c_resume_jump", (DL_FUNC)&resume_jump, 0}, {NULL, NULL, 0}};

void R_init_spatmmc(DllInfo *dll) {
  pending_jump = R_MakeUnwindCont();
  R_PreserveObject(pending_jump);
  R_init_spatmmc_extendr(dll);
  R_registerRoutines(dll, NULL, NULL, NULL, external_routines);
  R_useDynamicSymbols(dll, FALSE);
}
