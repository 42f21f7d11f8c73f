(* Strings. *)
PROGRAM Strings
VAR_INPUT a, b : STRING; n : USINT; i : INT; x : LREAL; w : WORD; END_VAR
VAR
    escapes : STRING := 'it$27s $$ 5$T $41 (* no comment *)'; growing : STRING;
    joined, first, last, middle, inserted, deleted, replaced, whole, real_text, bits, truth, greater : STRING;
    length, position, parsed, hexadecimal : INT; number : LREAL; before, equal, flag : BOOL; k : INT;
END_VAR
    k := USINT_TO_INT(n MOD 4) + 1;
    joined := CONCAT(a, '-', b);
    growing := CONCAT(growing, escapes);
    length := LEN(joined);
    first := LEFT(a, k);
    last := RIGHT(a, k);
    middle := MID('abcdef', 3, k);
    inserted := INSERT('abcdef', b, k);
    deleted := DELETE('abcdef', 2, k);
    replaced := REPLACE('abcdef', 'XY', 2, k);
    position := FIND(joined, 'b');
    before := CONCAT(a, '.') < CONCAT(b, '.');
    equal := CONCAT(a, '.') = CONCAT(b, '.');
    greater := MAX(CONCAT(a, '.'), 'b');
    whole := INT_TO_STRING(i);
    real_text := LREAL_TO_STRING(x);
    bits := WORD_TO_STRING(w);
    truth := BOOL_TO_STRING(before);
    parsed := STRING_TO_INT(whole);
    hexadecimal := STRING_TO_INT('16#7f');
    number := STRING_TO_LREAL('-3.25');
    flag := STRING_TO_BOOL(a);
END_PROGRAM

CONFIGURATION Config0
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        PROGRAM main WITH fast : Strings;
    END_RESOURCE
END_CONFIGURATION
