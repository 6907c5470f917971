(* The towers of Hanoi and Fibonacci numbers: hardly anything but calls. *)
_program main;
_var moves: integer;

_procedure move(n, source, target, spare: integer);
_begin
    _if n > 0 _then _begin
        move(n - 1, source, spare, target);
        moves := moves + 1;
        move(n - 1, spare, target, source)
    _end
_end;

_function fib(n: integer): integer;
_begin _if n < 2 _then fib := n _else fib := fib(n - 1) + fib(n - 2) _end;

_begin
    moves := 0;
    move(17, 1, 2, 3);
    writeln(' moves', moves:8, fib(25):8)
_end.
