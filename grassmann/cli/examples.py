"""What `--help` shows beside the options."""

OVERVIEW = """examples:
  grassmann eval --odd "a b" "1/(2 + a*b)"
  grassmann explain --odd "a b" "integrate(exp(m*a*b), a, b)"
  grassmann check derivation.txt
  grassmann check notes.tex
"""
EVAL = """examples:
  grassmann eval --odd "a b" "1/(2 + a*b)"
  grassmann eval --odd "psi1:3" --latex "diff(exp(m*psi1*psi2), psi2)"
  grassmann eval "pairs xi 2; matrix A 2; integrate(exp(xibar*A*xi), measure(xibar, xi))"
"""
EXPLAIN = """examples:
  grassmann explain --odd "a b" "integrate(exp(m*a*b), a, b)"
  grassmann explain --odd "a b c" "diff((a + b)*(b + c), b)"
  grassmann explain --odd "a b u v" --square "integrate(exp(m*a*b + u*a + v*b), b, a)"
  grassmann explain --odd "a b" --document "integrate(a*b, a, b)" > steps.tex
"""
CHECK = """example:
  grassmann check derivation.txt

where derivation.txt holds:
  odd a b                      # the generators; other names commute
  S := m*a*b                   # a definition
  integrate(exp(S), b, a)
    = integrate(1 + S, b, a)   # each = is a claim about the expression before it
    = m

other declarations:
  pairs theta 3                # theta1, thetabar1, ..., and the vectors theta, thetabar
  matrix A 2 3                 # entries A11, A12, ...; also symmetric A 3, antisymmetric A 3
  even E; real x; positive m; integer n; function V

  size n 1..3; odd xi[n]       # claims with n are checked at each size
  field psi(t); mode a; spinor theta
  D(f) := diff(f, a)           # a definition with arguments

in a LaTeX file, a declaration is a comment:
  % grassmann: size n 1..3; pairs theta n; matrix B n

exit status: 0 all proved, 1 a claim is refuted, 2 bad input, 3 a claim is undecided
"""
STRICT = (
    "refuse any name that is not declared",
    "refuse any name that is not declared; in LaTeX, count a skipped claim as undecided",
)
