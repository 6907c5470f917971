(* Quicksort of random numbers, with small routines for a number and an exchange. *)
_program main;
_const size = 2000;
_var
    seed, period, turn, i, sum: integer;
    a: _array [1..size] _of integer;

_function random: integer;
_begin seed := (seed * 1021 + 24631) _mod period; random := seed _end;

_procedure swap(_var x, y: integer);
_var t: integer;
_begin t := x; x := y; y := t _end;

_procedure sort(low, high: integer);
_var i, j, pivot: integer;
_begin
    i := low; j := high; pivot := a[(low + high) _div 2];
    _repeat
        _while a[i] < pivot _do i := i + 1;
        _while pivot < a[j] _do j := j - 1;
        _if i <= j _then
            _begin swap(a[i], a[j]); i := i + 1; j := j - 1 _end
    _until i > j;
    _if low < j _then sort(low, j);
    _if i < high _then sort(i, high)
_end;

_begin
    seed := 5; period := 116640; sum := 0;
    _for turn := 1 _to 20 _do _begin
        _for i := 1 _to size _do a[i] := random;
        sort(1, size);
        sum := sum + a[1000]
    _end;
    writeln(' medians', sum:10)
_end.
