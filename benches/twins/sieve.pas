(* The sieve of Eratosthenes. *)
_program main;
_const size = 3000;
_var
    i, j, turn, count: integer;
    prime: _array [2..size] _of boolean;
_begin
    count := 0;
    _for turn := 1 _to 100 _do _begin
        _for i := 2 _to size _do prime[i] := true;
        _for i := 2 _to size _do
            _if prime[i] _then _begin
                count := count + 1; j := i + i;
                _while j <= size _do
                    _begin prime[j] := false; j := j + i _end
            _end
    _end;
    writeln(' primes', count:8)
_end.
