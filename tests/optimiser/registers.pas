(* With constants ranges jumps rotate. A row of A is found once, and a column of B is stepped. *)
_PROGRAM TEST;
_VAR A, B: _ARRAY [1..10, 1..10] _OF INTEGER; SUM: INTEGER;
_PROCEDURE SUBJECT;
_VAR I, K: INTEGER;
_BEGIN
  _FOR I := 1 _TO 10 _DO
    _FOR K := 1 _TO 10 _DO
      SUM := SUM + A[I, K] * B[K, I]
_END;
_BEGIN A[2, 3] := 4; B[3, 2] := 5; SUBJECT; WRITELN(SUM) _END.
