(* Tasks of several intervals, one started by an event, and a program with no task. *)
PROGRAM Counter
VAR_OUTPUT count : INT; END_VAR
VAR_EXTERNAL trail : DINT; END_VAR
VAR timer : TON; END_VAR
    count := count + 1;
    trail := (trail * 7 + INT_TO_DINT(count)) MOD 100003;
    timer(IN := TRUE, PT := T#3s);
END_PROGRAM

CONFIGURATION Config0
    VAR_GLOBAL trail : DINT; trigger : BOOL; END_VAR
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        TASK slow(INTERVAL := T#750ms, PRIORITY := 1);
        TASK event(SINGLE := trigger, PRIORITY := 2);
        PROGRAM one WITH fast : Counter;
        PROGRAM two WITH slow : Counter;
        PROGRAM three WITH event : Counter;
        PROGRAM four : Counter;
    END_RESOURCE
END_CONFIGURATION
