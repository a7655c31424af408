"""A property under the ontology as a property path over stored triples.

Regular chains have the shapes R∘R ⊑ R, S∘R ⊑ R, R∘T ⊑ R and U ⊑ R, which add up to (S* / (R | U) / T*)+.
"""

from sparql_abduct.logic.rules import Role
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.rewriting.not_rewritable import NotRewritable, check_size
from sparql_abduct.reasoner.rewriting.path_algebra import PropertyPath, either, repeated, sequence, steps_in


def path_of(role: Role, program: Program, enclosing: tuple[Role, ...] = ()) -> PropertyPath:
    roles = program.roles
    if role in enclosing:
        cycle = enclosing[enclosing.index(role) :]
        axioms = [axiom for each in cycle for chain in roles.chains(each) for axiom in chain.origin]
        raise NotRewritable("no property path can follow these recursive chains, which are not regular", axioms)

    def along(steps: tuple[Role, ...]) -> PropertyPath:
        return sequence(path_of(step, program, (*enclosing, role)) for step in steps)

    middle: list[PropertyPath] = [*program.stored_subs(role)]
    before: list[PropertyPath] = []
    after: list[PropertyPath] = []
    is_transitive = False
    lower = [chain.sup for chain in roles.chains(role) if not roles.are_equivalent(chain.sup, role)]
    for chain in roles.chains(role):
        if chain.sup in lower:
            continue
        is_role = [roles.are_equivalent(step, role) for step in chain.steps]
        if is_role == [True, True]:  # R∘R ⊑ R
            is_transitive = True
        elif is_role[0]:  # R∘T ⊑ R
            after.append(along(chain.steps[1:]))
        elif is_role[-1]:  # S∘R ⊑ R
            before.append(along(chain.steps[:-1]))
        else:  # U ⊑ R
            middle.append(along(chain.steps))
    middle += [along((sub,)) for sub in dict.fromkeys(lower)]

    def any_number(paths: list[PropertyPath]) -> list[PropertyPath]:
        return [repeated(either(paths), "*")] if paths else []

    whole = sequence([*any_number(before), either(middle), *any_number(after)])
    check_size(steps_in(whole))
    return repeated(whole) if is_transitive else whole
