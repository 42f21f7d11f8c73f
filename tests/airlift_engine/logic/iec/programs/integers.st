(* Whole numbers: widths, wrapping, division, bit strings and their conversions. *)
PROGRAM Integers
VAR_INPUT a, b : INT; s : SINT; d : DINT; l : LINT; us : USINT; u : UINT; ud : UDINT; ul : ULINT; w : WORD; dw : DWORD; END_VAR
VAR
    sum, mean, rest, negative, size, formula : INT; small : SINT; square : DINT; long : LINT;
    down : USINT; product : UINT; back : UDINT; huge : ULINT;
    promoted, unsigned_below, typed_sum, bit_set : BOOL;
    mixed, shifted, turned : WORD; rotated, literal : DWORD; low_byte : BYTE; wide : LWORD;
    narrowed : SINT; reread : INT; widened : UDINT; bcd : WORD; decimal : UINT; largest, held, picked : INT;
END_VAR
    sum := a + b;
    mean := (a + b) / 2;
    rest := a MOD b;
    negative := -a;
    size := ABS(a);
    formula := 2 + 3 * a - b / 7 * 2 - -5;
    small := s * s + 1;
    square := d * d - d / 3;
    long := l * 3 + LINT#1_000_000_000_000;
    down := us - 200;
    product := u * 7;
    back := ud - 5;
    huge := ul * ul + 1;
    promoted := a + 30000 > 32767;
    unsigned_below := u - 10 < 5;
    typed_sum := ADD(a, INT#30000, INT#2767) > 0;
    mixed := (w AND 16#0FF0) OR (NOT w AND 2#1010) XOR 8#17;
    shifted := SHL(w, 3);
    turned := ROL(w, 5);
    rotated := ROR(SHR(dw, 4), 12);
    literal := DWORD#16#DEAD_BEEF XOR dw;
    low_byte := DWORD_TO_BYTE(dw);
    wide := SHL(DWORD_TO_LWORD(dw), 31);
    bit_set := (w AND 16#0100) <> 0;
    narrowed := DINT_TO_SINT(d);
    reread := WORD_TO_INT(w) + BOOL_TO_INT(INT_TO_BOOL(b));
    widened := INT_TO_UDINT(a);
    bcd := UINT_TO_BCD_WORD(u MOD 10000);
    decimal := WORD_BCD_TO_UINT(bcd);
    largest := MAX(a, b, 3) - MIN(a, b);
    held := LIMIT(-50, a, 500);
    picked := MUX(us MOD 3, a, b, 7) + SEL(a > b, 10, 20);
END_PROGRAM

CONFIGURATION Config0
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        PROGRAM main WITH fast : Integers;
    END_RESOURCE
END_CONFIGURATION
