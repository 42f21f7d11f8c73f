(* Charts: every qualifier, simultaneous and alternative branches, and priorities. *)
FUNCTION_BLOCK Qualifiers
VAR_INPUT go : BOOL; END_VAR
VAR_OUTPUT plain, stored, limited, delayed, pulsed, falling, stored_delayed, delayed_stored, stored_limited : BOOL; END_VAR
VAR entries, exits, cycles, kept, timed : INT; END_VAR
    INITIAL_STEP Waiting: END_STEP
    TRANSITION FROM Waiting TO Working := go; END_TRANSITION
    STEP Working:
        plain(N); stored(S); limited(L, T#500ms); delayed(D, T#500ms); pulsed(P); falling(P0);
        stored_delayed(SD, T#750ms); delayed_stored(DS, T#750ms); stored_limited(SL, T#750ms);
        count_entry(P1); count_exit(P0); count_cycle(); count_kept(S); count_timed(SL, T#500ms);
    END_STEP
    TRANSITION FROM Working TO Resting := NOT go OR Working.T >= T#1s500ms; END_TRANSITION
    STEP Resting: END_STEP
    TRANSITION FROM Resting TO Clearing := Resting.T >= T#1s250ms; END_TRANSITION
    STEP Clearing: stored(R); stored_delayed(R); delayed_stored(R); count_kept(R); END_STEP
    TRANSITION FROM Clearing TO Waiting := TRUE; END_TRANSITION
    ACTION count_entry: entries := entries + 1; END_ACTION
    ACTION count_exit: exits := exits + 1; END_ACTION
    ACTION count_cycle: cycles := cycles + 1; END_ACTION
    ACTION count_kept: kept := kept + 1; END_ACTION
    ACTION count_timed: timed := timed + 1; END_ACTION
END_FUNCTION_BLOCK

FUNCTION_BLOCK Branches
VAR_INPUT a, b : BOOL; END_VAR
VAR order, starts : INT; both : BOOL; END_VAR
    INITIAL_STEP Start: count(P); END_STEP
    TRANSITION (PRIORITY := 2) FROM Start TO Alone := a; END_TRANSITION
    TRANSITION (PRIORITY := 1) FROM Start TO (Left1, Right1) := b; END_TRANSITION
    STEP Alone: END_STEP
    TRANSITION FROM Alone TO Alone := b AND Alone.T >= T#250ms AND a; END_TRANSITION
    TRANSITION FROM Alone TO Start := NOT a; END_TRANSITION
    STEP Left1: second(N); END_STEP
    STEP Right1: first(N); END_STEP
    TRANSITION FROM Left1 TO Left2 := NOT a; END_TRANSITION
    TRANSITION FROM Right1 TO Right2 := Right1.T > T#250ms; END_TRANSITION
    STEP Left2: END_STEP
    STEP Right2: END_STEP
    TRANSITION FROM (Left2, Right2) TO Start := TRUE; END_TRANSITION
    ACTION count: starts := starts + 1; END_ACTION
    ACTION first: order := 1; both := Left1.X; END_ACTION
    ACTION second: order := order * 2; END_ACTION
END_FUNCTION_BLOCK

PROGRAM Charts
VAR_INPUT a, b : BOOL; END_VAR
VAR qualified : Qualifiers; branched : Branches; END_VAR
    qualified(go := a);
    branched(a := a, b := b);
END_PROGRAM

CONFIGURATION Config0
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        PROGRAM main WITH fast : Charts;
    END_RESOURCE
END_CONFIGURATION
