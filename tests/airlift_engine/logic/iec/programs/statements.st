(* Statements, derived types and initial values, in any letter case. *)
type
    Mode : (Idle, Filling, Draining) := Filling;
    Percent : INT (0..100);
    Speed : REAL := 2.5;
    Point : STRUCT x : INT := 1; y : INT := 2; END_STRUCT;
    Row : ARRAY [-1..2] OF INT := [2(7), 8];
    Tank : STRUCT corner : Point := (y := 5); levels : Row; full : BOOL; END_STRUCT;
end_type

program Statements
var_input n : USINT; up : BOOL; end_var
var constant last : INT := 4; end_var
var
    state : Mode; share : Percent; v : Speed; one, two : Tank; grid : ARRAY [1..2, 0..2] OF INT := [1, 2, 3, 3(4)];
    i, j, k, by_three, after, found, rounds, kind, order, skipped : INT; logic : BOOL;
end_var
var_temp fresh : INT; end_var
    k := usint_to_int(N mod 10);
    fresh := fresh + k;
    by_three := 0;
    FOR i := 10 TO k BY -3 DO by_three := by_three + i; END_FOR;
    FOR after := 1 TO k DO j := after; END_FOR;
    for i := 1 to 2 do
        for j := 0 to 2 do
            if grid[i, j] > 4 * k + last then exit; end_if;
            grid[i, j] := grid[i, j] + 1;
        end_for;
    end_for;
    found := 0;
    WHILE found * found < k DO found := found + 1; END_WHILE;
    rounds := 0;
    REPEAT rounds := rounds + 2; UNTIL rounds >= k END_REPEAT;
    CASE k OF
        0: kind := -1;
        1, 3, 5..7: kind := fresh;
        8: kind := 80; kind := kind + 1;
    ELSE
        kind := 0;
    END_CASE;
    CASE state OF
        Idle: IF up THEN state := Filling; END_IF;
        Filling: IF NOT up THEN state := Mode#Draining; END_IF;
        Draining: state := Idle;
    END_CASE;
    IF k < 3 THEN order := 1; ELSIF k < 6 THEN order := 2; ELSIF up THEN order := 3; ELSE order := 4; END_IF;
    logic := up OR k > 2 AND k < 5 XOR NOT up & state = Idle;
    share := 50;
    two := one;
    one.corner.x := one.corner.x + k;
    one.levels[k MOD 4 - 1] := two.corner.x;
    IF up THEN RETURN; END_IF;
    skipped := skipped + 1;
end_program

CONFIGURATION Config0
    RESOURCE Res0 ON PLC
        TASK fast(INTERVAL := T#250ms, PRIORITY := 0);
        PROGRAM main WITH fast : Statements;
    END_RESOURCE
END_CONFIGURATION
