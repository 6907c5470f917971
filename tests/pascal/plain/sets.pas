program sets(output);
const limit = 100; vowels = ['a', 'e', 'i', 'o', 'u'];
type day = (monday, tuesday, wednesday, thursday, friday, saturday, sunday);
     numbers = set of 2..limit;
var sieve, primes: numbers; next, multiple: integer; d: day; weekend: set of day;
    hours: array [day] of real; seen: array [boolean] of char; letters: set of char; c: char;
function size(s: numbers): integer;
var n: integer;
begin
  if s = [] then size := 0
  else begin n := 2; while not (n in s) do n := succ(n); size := 1 + size(s - [n]) end
end;
begin
  sieve := [2..limit]; primes := []; next := 2;
  repeat
    while not (next in sieve) do next := succ(next);
    primes := primes + [next]; multiple := next;
    while multiple <= limit do begin sieve := sieve - [multiple]; multiple := multiple + next end
  until sieve = [];
  writeln(size(primes):3, size(primes * [next - 20..next]):2, [2, 97] <= primes, primes >= [4], 1999 in [1900..2000]);
  weekend := [saturday..sunday];
  for d := monday to sunday do if d in weekend then hours[d] := 0 else hours[d] := 7.5;
  writeln(wednesday, hours[wednesday]:4:1, sunday:8, hours[sunday]:4:1);
  letters := ['a'..'h'] - vowels; seen[true] := 'y'; seen[false] := 'n';
  for c := 'a' to 'z' do if c in letters then write(c);
  writeln(' ', seen[letters <> []])
end.
