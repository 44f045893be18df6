"""Plain bounded model checking for the `z3` command: a circuit's frames, one after another."""


def script(aag: str, depth: int, logic: str) -> str:
    """One check for each frame up to `depth`, from ASCII AIGER with one output and latches that start at 0."""
    lines = aag.splitlines()
    input_count, latch_count, _, gate_count = map(int, lines[0].split()[2:6])
    body = iter(lines[1:])
    inputs, latches, [[bad]], gates = (
        [[int(number) for number in next(body).split()] for _ in range(count)]
        for count in (input_count, latch_count, 1, gate_count)
    )

    def wire(literal: int, frame: int) -> str:
        name = f"w{literal // 2}_{frame}" if literal > 1 else "false"
        return f"(not {name})" if literal % 2 else name

    commands = [f"(set-logic {logic})"]
    for frame in range(depth + 1):
        commands += [f"(declare-const {wire(own, frame)} Bool)" for own, *_ in inputs + latches + gates]
        for own, following in latches:
            commands.append(f"(assert (= {wire(own, frame)} {wire(following, frame - 1) if frame else 'false'}))")
        commands += [f"(assert (= {wire(own, frame)} (and {wire(a, frame)} {wire(b, frame)})))" for own, a, b in gates]
        commands.append(f"(check-sat-assuming ({wire(bad, frame)})) (assert (not {wire(bad, frame)}))")
    return "\n".join(commands) + "\n"
