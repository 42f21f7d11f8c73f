(* Durations, dates and times of day. *)
PROGRAM Times
VAR_INPUT span : TIME; day : DATE; clock : TOD; stamp : DT; n : SINT; END_VAR
VAR
    literal : TIME := TIME#1d_2h3m4s500ms; fraction : TIME := t#1.5h; before : TIME := T#-250ms;
    sum, scaled, part, gap, from_number, longest : TIME; later : TOD; next, joined : DT; date_part : DATE; time_part : TOD;
    seconds : DINT; exact : LREAL; longer, leap : BOOL; text1, text2, text3, text4 : STRING;
END_VAR
    sum := literal + span - fraction + before;
    scaled := span * 2;
    part := span / 4;
    gap := day - D#2000-02-29;
    from_number := SINT_TO_TIME(n);
    longest := MAX(span, T#1s);
    later := ADD_TOD_TIME(TOD#12:30:15.5, span);
    next := stamp + T#36h;
    joined := CONCAT_DATE_TOD(day, clock);
    date_part := DT_TO_DATE(stamp);
    time_part := DT_TO_TOD(stamp);
    seconds := TIME_TO_DINT(literal - span);
    exact := TIME_TO_LREAL(span);
    longer := span >= T#1s500ms;
    leap := stamp > DATE_AND_TIME#2004-02-29-23:59:59;
    text1 := TIME_TO_STRING(sum);
    text2 := DATE_TO_STRING(day);
    text3 := TOD_TO_STRING(clock);
    text4 := DT_TO_STRING(stamp);
END_PROGRAM

CONFIGURATION Config0
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        PROGRAM main WITH fast : Times;
    END_RESOURCE
END_CONFIGURATION
