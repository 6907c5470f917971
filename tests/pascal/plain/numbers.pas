program numbers;
const n = 10; twice = 2 * (n + 1) div 2 * 2; turn = 2 * pi; half = 1 / 2; tiny = -1.5e-3;
var i, last: integer; x: real; row: array [0..n - 1] of longint;
function integral(function f(x: real): real; a, b: real): real;
var i: integer; sum: real;
begin
  sum := 0;
  for i := 1 to 1000 do sum := sum + f(a + (i - half) * (b - a) / 1000);
  integral := sum * (b - a) / 1000
end;
function wave(x: real): real; begin wave := sin(x) end;
begin
  writeln(twice:3, turn:10:5, tiny:9:4, half:4:1, 99.996:7:2, 2.5:3:0, 1e15:20:1, 0.0:5:2);
  writeln(-7 div 2:3, 7 div -2:3, (-7) mod 3:3, round(-2.5):3, round(2.5):3, trunc(-2.7):3, 2 * -3:3);
  writeln(maxint, 123.456:12, 1.0 = 1.0000001, true:5);
  last := 3; // The bound is taken once.
  for i := 1 to last do begin last := last + 1; row[i] := i; write(i:2) end;
  read(i, x); writeln(i:4, x:8:1, integral(wave, 0, pi):7:4)
end.
