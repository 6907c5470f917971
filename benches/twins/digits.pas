(* Digits of e by long division, and greatest common divisors. *)
_program main;
_const size = 400;
_var
    i, j, carry, x, sum: integer;
    rest: _array [2..size] _of integer;

_function gcd(a, b: integer): integer;
_var t: integer;
_begin
    _while b <> 0 _do _begin t := a _mod b; a := b; b := t _end;
    gcd := a
_end;

_begin
    _for j := 2 _to size _do rest[j] := 1;
    sum := 0;
    _for i := 1 _to 300 _do _begin
        carry := 0;
        _for j := size _downto 2 _do _begin
            x := rest[j] * 10 + carry; carry := x _div j;
                rest[j] := x - carry * j
        _end;
        sum := sum + carry
    _end;
    writeln(' digits', sum:8);
    sum := 0;
    _for i := 1 _to 150 _do _for j := 1 _to 150 _do sum := sum + gcd(i, j);
    writeln(' divisors', sum:8)
_end.
