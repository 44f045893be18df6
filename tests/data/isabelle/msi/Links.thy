theory Links imports Main begin

(* A two-cache MSI protocol (* in the style of an ordinary development *), for the importer's tests. *)

datatype line = I | S | M | IS | IM
datatype kind = Get | Own
datatype message = Request kind nat | Grant line nat | Recall nat
datatype instruction = Load | Store int

record cache =
  line :: line
  data :: "int option"

record system =
  cache0 :: cache
  cache1 :: cache
  up0 :: "message list"
  up1 :: "message list"
  down0 :: "message list"
  down1 :: "message list"
  code0 :: "instruction list"
  code1 :: "instruction list"
  serial :: nat

type_synonym rule = "system \<Rightarrow> nat \<Rightarrow> system list"

abbreviation other :: "nat \<Rightarrow> nat" where "other i \<equiv> (i + 1) mod 2"

definition line_of :: "system \<Rightarrow> nat \<Rightarrow> line" where [simp]:
  "line_of \<Sigma> i = cache.line (if i = 0 then cache0 \<Sigma> else cache1 \<Sigma>)"
definition "up T (i::nat) = (case i of 0 \<Rightarrow> up0 T | Suc _ \<Rightarrow> up1 T)"
definition "down T (i::nat) = (if i = 0 then down0 T else down1 T)"
definition "code T (i::nat) = (if i = 0 then code0 T else code1 T)"

definition set_line :: "system \<Rightarrow> nat \<Rightarrow> line \<Rightarrow> system" ("_ [ _ s= _]" [100, 0] 101) where
  "T [i s= l] = (if i = 0 then T\<lparr>cache0 := (cache0 T)\<lparr>line := l\<rparr>\<rparr>
                 else T\<lparr>cache1 := (cache1 T)\<lparr>line := l\<rparr>\<rparr>)"

definition tick :: "system \<Rightarrow> system" ("_ ++" [100] 101) where "T++ = T\<lparr>serial := serial T + 1\<rparr>"

definition request :: "system \<Rightarrow> nat \<Rightarrow> kind \<Rightarrow> nat \<Rightarrow> system"
  ("_ [ _ +=up _ _]" [100, 0] 101) where
  "T [i +=up k n] = (let m = Request k n in
     if i = 0 then T\<lparr>up0 := up0 T @ [m]\<rparr> else T\<lparr>up1 := up1 T @ [m]\<rparr>)++"

definition send :: "system \<Rightarrow> nat \<Rightarrow> message \<Rightarrow> system" ("_ [ _ +=down _]" [100, 0] 101) where
  "T [i +=down m] = (if i = 0 then T\<lparr>down0 := down0 T @ [m]\<rparr> else T\<lparr>down1 := down1 T @ [m]\<rparr>)"

definition take_up :: "system \<Rightarrow> nat \<Rightarrow> system" ("_ [ _ -=up ]" [100, 0] 101) where
  "T [i -=up] = (if i = 0 then T\<lparr>up0 := tl (up0 T)\<rparr> else T\<lparr>up1 := tl (up1 T)\<rparr>)"

definition take_down :: "system \<Rightarrow> nat \<Rightarrow> system" ("_ [ _ -=down ]" [100, 0] 101) where
  "T [i -=down] = (let rest = (case down T i of [] \<Rightarrow> [] | _ # ms \<Rightarrow> ms) in
     if i = 0 then T\<lparr>down0 := rest\<rparr> else T\<lparr>down1 := rest\<rparr>)"

definition retire :: "system \<Rightarrow> nat \<Rightarrow> system" where
  "retire T i = (if i = 0 then code0_update tl T else code1_update tl T)"

fun starts :: "('a \<Rightarrow> bool) \<Rightarrow> 'a list \<Rightarrow> bool" where
  "starts p [] = False"
| "starts p (x # _) = p x"

fun asks :: "kind \<Rightarrow> message \<Rightarrow> bool" where
  "asks k (Request k' _) = (k' = k)"
| "asks _ _ = False"

lemma starts_nil: "\<not> starts p []" \<comment> \<open>a definition "in a remark" \<open>nested\<close> counts for nothing\<close>
proof -
  show ?thesis by simp
qed

end
