(* REAL and LREAL: rounding, the mathematical functions, and conversions. *)
PROGRAM Reals
VAR_INPUT x, y : REAL; z : LREAL; n : DINT; END_VAR
VAR
    stuck : REAL := 16777216.0; tenths, formula, narrow, from_whole, power, held : REAL;
    fine, widened, root, logs, angles, inverse, raised, infinite, undefined : LREAL;
    half_up, half_down, cut : DINT; byte_sized : USINT; absorbed, ordered, same_as_itself : BOOL; one : REAL := 1.0;
END_VAR
    stuck := stuck + 1.0;
    absorbed := stuck + one = stuck;
    tenths := tenths + 0.1;
    fine := fine + 0.1;
    formula := x * y - x / (ABS(y) + one) + 1.5E-3 * x;
    narrow := LREAL_TO_REAL(z);
    widened := REAL_TO_LREAL(x) * 3.0;
    from_whole := DINT_TO_REAL(n);
    power := x ** 2.0;
    held := LIMIT(0.0, x, 100.0) + MAX(x, y);
    root := SQRT(ABS(z));
    logs := LN(ABS(z) + 1.0) + LOG(ABS(z) + 1.0) + EXP(-ABS(z));
    angles := SIN(z) + COS(z) * TAN(z);
    inverse := ASIN(SIN(z)) + ACOS(0.5) + ATAN(z);
    raised := EXPT(ABS(z), 3);
    infinite := EXP(1000.0 + ABS(z));
    undefined := SQRT(-1.0 - ABS(z));
    same_as_itself := undefined = undefined;
    half_up := LREAL_TO_DINT(DINT_TO_LREAL(n MOD 100) + 0.5);
    half_down := REAL_TO_DINT(-x);
    cut := TRUNC(y);
    byte_sized := REAL_TO_USINT(y);
    ordered := GT(x, y, 1.0);
END_PROGRAM

CONFIGURATION Config0
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        PROGRAM main WITH fast : Reals;
    END_RESOURCE
END_CONFIGURATION
