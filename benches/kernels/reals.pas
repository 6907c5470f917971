(* Floating point: the Mandelbrot set, a matrix product and Simpson's rule. *)
_PROGRAM REALS;
_CONST SIZE = 50;
_TYPE MATRIX = _ARRAY [1..SIZE, 1..SIZE] _OF REAL;
_VAR A, B, C: MATRIX; TURN, I, J, K, INSIDE: INTEGER; X, Y, U, V, T, SUM: REAL;

_FUNCTION CIRCLE(X: REAL): REAL;
_BEGIN CIRCLE := SQRT(1 - SQR(X)) _END;

_BEGIN
  INSIDE := 0;
  _FOR I := 0 _TO 199 _DO
    _FOR J := 0 _TO 199 _DO _BEGIN
      U := I / 80 - 2; V := J / 80 - 1.25; X := 0; Y := 0; K := 0;
      _WHILE (K < 200) _AND (X * X + Y * Y < 4) _DO _BEGIN
        T := X * X - Y * Y + U; Y := 2 * X * Y + V; X := T; K := K + 1
      _END;
      _IF K = 200 _THEN INSIDE := INSIDE + 1
    _END;
  WRITELN('MANDELBROT', INSIDE:8);

  _FOR I := 1 _TO SIZE _DO
    _FOR J := 1 _TO SIZE _DO _BEGIN A[I, J] := 1 / (I + J); B[I, J] := I - J / 3 _END;
  _FOR TURN := 1 _TO 16 _DO
    _FOR I := 1 _TO SIZE _DO
      _FOR J := 1 _TO SIZE _DO _BEGIN
        SUM := 0;
        _FOR K := 1 _TO SIZE _DO SUM := SUM + A[I, K] * B[K, J];
        C[I, J] := SUM
      _END;
  WRITELN('PRODUCT', C[7, 9]:15:6);

  SUM := CIRCLE(0) + CIRCLE(1);
  _FOR I := 1 _TO 499999 _DO SUM := SUM + (2 + 2 * ORD(ODD(I))) * CIRCLE(I / 500000);
  WRITELN('PI', 4 * SUM / 1500000:19:5)
_END.
