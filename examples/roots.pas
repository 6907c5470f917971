(* Корни квадратных уравнений. Reads the three coefficients of an equation from each line. *)
_PROGRAM КОРНИ;
_VAR A, B, C, ДИСКР: REAL;
_BEGIN
  _WHILE _NOT EOF(INPUT) _DO _BEGIN
    READLN(A, B, C);
    ДИСКР := SQR(B) - 4 * A * C;
    _SELECT
      A = 0: WRITELN('УРАВНЕНИЕ НЕ КВАДРАТНОЕ');
      ДИСКР < 0: WRITELN('КОРНЕЙ НЕТ');
      TRUE: WRITELN('КОРНИ:', (-B - SQRT(ДИСКР)) / (2 * A), (-B + SQRT(ДИСКР)) / (2 * A))
    _END
  _END
_END.
