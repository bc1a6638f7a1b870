# Goes before a jq filter, and makes it an error to compute with what is not there. In plain jq a
# missing key is null, null and NaN are below every number, null + 1 is 1, and `all` holds for an
# empty list. jq calls its operators by the names redefined here; tests/shell/harness.sh would fail
# if it ceased to.

def number:
    if type == "number" and (isnan or isinfinite | not) then .
    else error("\(if type == "number" and isnan then "NaN" else tojson end) is not a finite number")
    end;
def present: if type == "null" then error("null stands where a value is needed") else . end;
def filled: if length > 0 then . else error("\(tojson) is empty") end;
def truth: if type == "boolean" then . else error("\(tojson) is neither true nor false") end;

# Only the word `null` may be compared with a null: two missing keys are not equal.
def same(a; b):
    def is_the_word(f): [try (true | f) catch 0] == [null];
    b as $b | a as $a
    | if is_the_word(a) or is_the_word(b) then $a == $b else ($a | present) == ($b | present) end;
def below(a; b): (a | number) < (b | number);
def plus(a; b): (a | present) + (b | present);
def least: filled | map(number) | min;
def greatest: filled | map(number) | max;
def total: filled | map(present) | add;
def size: present | length;
def negated: truth | not;
def every(values; condition): [values | condition | truth] | filled | index(false) == null;

def _equal(a; b): same(a; b);
def _notequal(a; b): same(a; b) | negated;
def _less(a; b): below(a; b);
def _greater(a; b): below(b; a);
def _lesseq(a; b): below(b; a) | negated;
def _greatereq(a; b): below(a; b) | negated;
def _plus(a; b): plus(a; b);
def min: least;
def max: greatest;
def add: total;
def length: size;
def not: negated;
def all(values; condition): every(values; condition);
def all(condition): every(.[]; condition);
def all: every(.[]; .);
