(* Functions and function blocks: formal calls, in-out variables, EN and ENO as ladder editors write them, globals. *)
TYPE Pair : STRUCT low : INT; high : INT; END_STRUCT; END_TYPE

FUNCTION Scale : INT
VAR_INPUT value : INT; factor : INT := 3; END_VAR
VAR_OUTPUT negative : BOOL; END_VAR
VAR uses : INT; END_VAR
    uses := uses + 1;
    negative := value < 0;
    Scale := value * factor + uses;
END_FUNCTION

FUNCTION Swap : BOOL
VAR_IN_OUT a, b : INT; END_VAR
VAR kept : INT; END_VAR
    Swap := a > b;
    IF NOT Swap THEN RETURN; END_IF;
    kept := a; a := b; b := kept;
END_FUNCTION

FUNCTION Spread : INT
VAR_INPUT range : Pair; END_VAR
    range.high := range.high - range.low;
    Spread := range.high;
    IF Spread > 20 THEN ENO := FALSE; END_IF;
END_FUNCTION

FUNCTION_BLOCK Tracker
VAR_INPUT value : INT; gain : INT := 2; END_VAR
VAR_IN_OUT range : Pair; count : INT; END_VAR
VAR_OUTPUT last : INT; rising : BOOL; END_VAR
VAR_EXTERNAL total : DINT; END_VAR
    range.low := MIN(range.low, value);
    range.high := MAX(range.high, value);
    rising := value * gain > last;
    last := value * gain;
    count := count + 1;
    total := total + 1;
END_FUNCTION_BLOCK

PROGRAM Calls
VAR
    run AT %IX0.0 : BOOL; level AT %IW1 : INT; lamp AT %QX0.1 : BOOL := TRUE;
END_VAR
VAR
    first : Tracker; second : Tracker := (gain := 5); seen, other : Pair; count, p, q, named, listed, width, sum, share : INT;
    below, swapped, done, narrow, _TMP_ADD1_ENO, _TMP_DIV2_ENO : BOOL; _TMP_ADD1_OUT, _TMP_DIV2_OUT : INT;
END_VAR
VAR_EXTERNAL total : DINT; END_VAR
VAR_EXTERNAL CONSTANT divisor : INT; END_VAR
    named := Scale(value := level, negative => below);
    listed := Scale(factor := divisor, value := Scale(EN := run, value := level MOD 7));
    p := level MOD 9; q := 4;
    swapped := Swap(p, q);
    first(value := level MOD 30, range := seen, count := count, rising => lamp);
    second.value := level MOD 11;
    second(EN := run, range := other, count := count, ENO => done);
    width := Spread(range := seen, ENO => narrow) + second.last;
    _TMP_ADD1_OUT := ADD(EN := run, IN1 := p, IN2 := q, IN3 := 100, ENO => _TMP_ADD1_ENO);
    IF _TMP_ADD1_ENO THEN sum := _TMP_ADD1_OUT; END_IF;
    _TMP_DIV2_OUT := DIV(EN := NOT(run), IN1 := 100, IN2 := level MOD 2, ENO => _TMP_DIV2_ENO);
    IF _TMP_DIV2_ENO THEN share := _TMP_DIV2_OUT; END_IF;
    total := total + 10;
END_PROGRAM

CONFIGURATION Config0
    VAR_GLOBAL total : DINT := 1000; END_VAR
    VAR_GLOBAL CONSTANT divisor : INT := 4; END_VAR
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        PROGRAM main WITH fast : Calls;
    END_RESOURCE
END_CONFIGURATION
