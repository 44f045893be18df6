//! Small random Murphi models with multisets, unions, recursion, bitwise operators, side effects, assumptions, covers and
//! liveness. Neither Rumur nor CMurphi reads all of these, so the engines are held against each other.

use super::random::Random;

const PRELUDE: &str = "\
type Node: scalarset(2); Party: union { Node, enum { Home } }; Level: 0..3;
  Message: record from: Party; urgent: boolean end;
var net: multiset [2] of Message; busy: array [Node] of boolean; level: Level;
function ones(value: Level): Level; begin if value = 0 then return 0 end; return (value & 1) + ones(value >> 1) end;
function flip(n: Node): boolean; begin busy[n] := !busy[n]; return busy[n] end;
procedure send(from: Party; urgent: boolean); var message: Message; begin
  message.from := from; message.urgent := urgent; MultiSetAdd(message, net)
end;
function has_room(): boolean; begin return MultiSetCount(j: net, true) < 2 end;
startstate undefine net; clear busy; level := 0 end;
ruleset n: Node do rule has_room() ==> send(n, busy[n]) end end;
";

/// About the state and `n`.
const FACTS: &[&str] = &[
    "busy[n]",
    "has_room()",
    "ones(level) = 1",
    "(level ^ 1) > 1",
    "MultiSetCount(j: net, net[j].from = n) > 0",
    "MultiSetCount(j: net, net[j].urgent) = level",
    "MultiSetCount(j: net, ismember(net[j].from, Node)) = 1",
];

/// About the chosen entry.
const TESTS: &[&str] = &["true", "net[i].urgent", "net[i].from = n", "net[i].from != Home"];
const USES: &[&str] = &[
    "MultiSetRemove(i, net)",
    "busy[n] := net[i].urgent; MultiSetRemove(i, net)",
    "net[i].urgent := !net[i].urgent",
    "net[i].from := Home",
];

const STATEMENTS: &[&str] = &[
    "level := (level << 1 | 1) & 3",
    "level := ones(level)",
    "if flip(n) & level < 3 then level := level + 1 end",
    "if has_room() then send(Home, flip(n)) end",
    "MultiSetRemovePred(j: net, net[j].from = n)",
    "undefine net",
    "assume has_room(); send(n, true)",
    "busy[n] := true; assume level != 1",
    "cover busy[n] & level = 1",
];

const RISKY_STATEMENTS: &[&str] = &["send(n, false)", "level := level + 1; assume level < 3"];

/// The model treats all nodes alike. Its recursion needs a `RECURSION_LIMIT` of 3.
pub fn model(seed: u64) -> String {
    let mut random = Random(seed);
    let mut text = format!("{PRELUDE}ruleset n: Node do\n");
    for number in 0..3 {
        let statements = if random.below(10) == 0 { RISKY_STATEMENTS } else { STATEMENTS };
        let (sign, fact, statement) = (random.pick(&["", "!", "!"]), random.pick(FACTS), random.pick(statements));
        text += &match number {
            0 => format!("rule {sign}({fact}) ==> {statement} end;\n"),
            _ => {
                let (test, used) = (random.pick(TESTS), random.pick(USES));
                format!("choose i: net do rule {test} & {sign}({fact}) ==> {used}; {statement} end end;\n")
            }
        };
    }
    for keyword in ["invariant", random.pick(&["assume", "cover"]), "liveness"] {
        let later = random.pick(&["level = 3", "level = 1", "busy[n] & !has_room()"]);
        text += &format!("{keyword} !({later} & {});\n", random.pick(FACTS));
    }
    text + "end\n"
}
