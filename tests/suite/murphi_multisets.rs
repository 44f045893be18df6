//! What a rule may do with the entry that a `choose` gives it. Each verdict is CMurphi's.

use crate::common::{Run, Workspace};

/// `rules` are on line 7. `net` starts with two equal entries, and `spare` empty.
fn explore(rules: &str) -> Run {
    let workspace = Workspace::new();
    let model = format!(
        "type Small: 0..2; Net: multiset [3] of Small;
var net, spare: Net; x, u: Small; b: boolean; nets: array [boolean] of Net;
procedure bump(var n: Small); begin n := 1 end;
procedure flush(n: Small); begin undefine net; x := n + 0 end;
procedure recount(var n: Small); begin n := 1; x := MultiSetCount(i: net, net[i] = 1) end;
startstate x := 0; b := false; undefine net; MultiSetAdd(x, net); MultiSetAdd(x, net) end;
{rules};"
    );
    workspace.write("model.m", model);
    workspace.run("explore model.m")
}

#[test]
fn an_entry_is_there_until_it_is_removed() {
    let cases = [
        ("x := net[i]; MultiSetRemove(i, net)", 0),
        ("MultiSetRemove(i, net); x := net[i]", 1),
        ("MultiSetRemove(i, net); MultiSetRemove(i, net)", 1),
        ("if b then MultiSetRemove(i, net) end; if !b then x := net[i] end; b := !b", 0),
        ("for k: boolean do if k then MultiSetRemove(i, net) else x := net[i] end end", 0),
        ("for k: boolean do if k then x := net[i] else MultiSetRemove(i, net) end end", 1),
        ("MultiSetRemovePred(j: net, net[j] = 1); x := net[i]", 0),
        ("MultiSetRemovePred(j: net, net[j] = 0); x := net[i]", 1),
        ("MultiSetRemovePred(j: net, true)", 0),
        ("MultiSetRemovePred(j: net, net[j] = net[i])", 1),
        ("undefine spare; x := net[i]", 0),
        ("undefine net; x := net[i]", 1),
        ("flush(net[i])", 1),
        ("bump(net[i]); assert net[i] = 1 & MultiSetCount(j: net, net[j] = 1) > 0", 0),
        ("net[i] := 2; assert MultiSetCount(j: net, net[j] = 0) = 1", 1),
        ("spare := net; assert MultiSetCount(j: spare, true) = 2", 0),
        ("undefine spare; MultiSetAdd(u, spare)", 1),
    ];
    for (body, code) in cases {
        let run = explore(&format!("choose i: net do rule begin {body} end end"));
        assert_eq!(run.code, code, "{body}: {run:?}");
    }
}

#[test]
fn what_depends_on_positions_is_refused() {
    let cases = [
        ("choose i: net do rule begin x := spare[i] end end", "a position in another multiset"),
        ("choose i: net do rule begin x := i end end", "can only index its multiset"),
        ("rule begin x := net[0] end", "expected a name that `choose`"),
        ("choose i: x do end", "expected a multiset"),
        ("choose i: net do startstate end end", "cannot be inside `choose`"),
        ("choose i: net do rule begin recount(net[i]) end end", "a change of a chosen entry"),
        ("choose i: nets[b] do rule begin b := !b; x := nets[b][i] end end", "an index of its multiset may change"),
        (
            "choose i: net do choose j: net do rule begin MultiSetRemove(i, net); x := net[j] end end end",
            "may be the same",
        ),
        ("rule begin MultiSetRemovePred(i: net, MultiSetCount(j: net, true) = 2) end", "reads its whole multiset"),
    ];
    for (rules, message) in cases {
        explore(rules).exits(2).says(message).says("model.m:7");
    }
}
