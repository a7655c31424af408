% Answers the questions on standard input, each with a line of JSON: [Seconds, Explanations or null].

:- use_module(library(ordsets)).
:- use_module(library(time)).
:- set_prolog_flag(table_space, 4_000_000_000).
:- style_check(-singleton).
:- dynamic abducible/1, ind/1, derived/3.

serve :-
    writeln(ready), flush_output,
    repeat,
    read(Question),
    ( Question == end_of_file -> ! ; answer(Question), fail ).

answer(question(Abducibles, Domain, L, Goal, Timeout)) :-
    abolish_all_tables,
    maplist(retractall, [abducible(_), ind(_), derived(_, _, _)]),
    forall(member(P, Abducibles), assertz(abducible(P))),
    forall(member(X, Domain), assertz(ind(X))),
    get_time(Start),
    catch(call_with_time_limit(Timeout, minimal_sets(L, Goal, Sets)), Error, gave_up(Error, Sets)),
    get_time(End),
    Seconds is End - Start,
    format("[~6f,~w]~n", [Seconds, Sets]), flush_output.

gave_up(time_limit_exceeded, null) :- !.
gave_up(error(resource_error(_), _), null) :- !.
gave_up(Error, _) :- throw(Error).

minimal_sets(L, Goal, Sets) :-
    findall(Size-L, (Goal, length(L, Size)), Found),
    sort(Found, SmallestFirst),
    foldl(add_answer, SmallestFirst, [], Sets).

add_answer(_-L, Sets, Sets) :- member(Smaller, Sets), ord_subset(Smaller, L), !.
add_answer(_-L, Sets, [L|Sets]).

% Fails if the atom has been derived from a proper subset of L.
undominated(Atom, L) :-
    term_hash(Atom, Key),
    \+ ( derived(Key, Atom, Smaller), Smaller \== L, ord_subset(Smaller, L) ),
    ( derived(Key, Atom, L) -> true ; assertz(derived(Key, Atom, L)) ).
