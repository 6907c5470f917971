(* Integer loops: a sieve, Collatz chains, Euclid's algorithm and a sort. *)
_PROGRAM INTEGERS;
_CONST SIZE = 8000;
_VAR A: _ARRAY [1..SIZE] _OF INTEGER; TURN, I, J, N, M, T, SUM: INTEGER;
_BEGIN
  SUM := 0;
  _FOR TURN := 1 _TO 150 _DO _BEGIN
    _FOR I := 1 _TO SIZE _DO A[I] := 1;
    _FOR I := 2 _TO SIZE _DO
      _IF A[I] = 1 _THEN _BEGIN
        SUM := SUM + 1; J := I + I;
        _WHILE J <= SIZE _DO _BEGIN A[J] := 0; J := J + I _END
      _END
  _END;
  WRITELN('SIEVE', SUM:12);

  SUM := 0;
  _FOR I := 1 _TO 30000 _DO _BEGIN
    N := I;
    _WHILE N <> 1 _DO _BEGIN
      _IF ODD(N) _THEN N := 3 * N + 1 _ELSE N := N _DIV 2;
      SUM := SUM + 1
    _END
  _END;
  WRITELN('COLLATZ', SUM:10);

  SUM := 0;
  _FOR I := 1 _TO 500 _DO
    _FOR J := 1 _TO 500 _DO _BEGIN
      N := I; M := J;
      _WHILE M <> 0 _DO _BEGIN T := N _MOD M; N := M; M := T _END;
      SUM := SUM + N
    _END;
  WRITELN('EUCLID', SUM:11);

  N := 1;
  _FOR I := 1 _TO 3000 _DO _BEGIN N := (N * 1103 + 12345) _MOD 1000003; A[I] := N _END;
  _FOR I := 1 _TO 2999 _DO
    _FOR J := I + 1 _TO 3000 _DO
      _IF A[J] < A[I] _THEN _BEGIN T := A[I]; A[I] := A[J]; A[J] := T _END;
  WRITELN('MEDIAN', A[1500]:11)
_END.
