(* The standard function blocks. *)
PROGRAM Blocks
VAR_INPUT a, b, c : BOOL; x : REAL; END_VAR
VAR
    set_first : SR; reset_first : RS; semaphore : SEMA; rise : R_TRIG; fall : F_TRIG;
    up : CTU; down : CTD_DINT; both : CTUD; on_delay, at_once : TON; off_delay : TOF; pulse : TP; calendar : RTC;
    band : HYSTERESIS; slope : RAMP; area : INTEGRAL; rate : DERIVATIVE; loop : PID;
END_VAR
    set_first(S1 := a, R := b);
    reset_first(S := a, R1 := b);
    semaphore(CLAIM := b, RELEASE := c);
    rise(CLK := a);
    fall(CLK := a);
    up(CU := a, R := b AND c, PV := 2);
    down(CD := a, LD := b AND c, PV := 2);
    both(CU := a, CD := b, R := c AND a AND b, LD := c AND NOT a AND NOT b, PV := 3);
    on_delay(IN := a, PT := T#750ms);
    at_once(IN := b, PT := T#0s);
    off_delay(IN := a, PT := T#500ms);
    pulse(IN := c, PT := T#1s);
    calendar(IN := a, PDT := DT#2020-01-01-00:00:00);
    band(XIN1 := x, XIN2 := 5.0, EPS := 3.0);
    slope(RUN := a, X0 := 1.0, X1 := 9.0, TR := T#750ms, CYCLE := T#250ms);
    area(RUN := a, R1 := c AND b, XIN := x, X0 := 2.0, CYCLE := T#250ms);
    rate(RUN := a, XIN := x, CYCLE := T#250ms);
    loop(AUTO := a, PV := x, SP := 5.0, X0 := 1.0, KP := 0.5, TR := 4.0, TD := 0.25, CYCLE := T#250ms);
END_PROGRAM

CONFIGURATION Config0
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        PROGRAM main WITH fast : Blocks;
    END_RESOURCE
END_CONFIGURATION
