(* A product of matrices of reals. *)
_program main;
_const n = 20;
_var
    a, b, c: _array [1..n, 1..n] _of real;
    i, j, k, turn: integer;
    sum, trace: real;
_begin
    _for i := 1 _to n _do
        _for j := 1 _to n _do
            _begin a[i, j] := i + j; b[i, j] := i - 2 * j _end;
    trace := 0;
    _for turn := 1 _to 100 _do _begin
        _for i := 1 _to n _do
            _for j := 1 _to n _do _begin
                sum := 0;
                _for k := 1 _to n _do sum := sum + a[i, k] * b[k, j];
                c[i, j] := sum
            _end;
        _for i := 1 _to n _do trace := trace - c[i, i]
    _end;
    writeln(' trace', trunc(trace):12)
_end.
