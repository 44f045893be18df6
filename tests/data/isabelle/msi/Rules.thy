theory Rules imports Links begin

text \<open>The home agent sees every cache, and recalls a line at once.\<close>

definition "Read' T i = (if line_of T i = I \<and> starts (\<lambda>x. x = Load) (code T i)
  then [T [i +=up Get serial T] [i s= IS]] else [])"
definition "Write' T i = (if line_of T i \<in> {I, S} \<and> starts (\<lambda>x. x \<noteq> Load) (code T i)
  then [T [i +=up Own (serial T)] [i s= IM]] else [])"
definition "Share' T i = (if starts (asks Get) (up T i) \<and> down T (other i) = [] \<and> line_of T (other i) \<noteq> M
  then [T [i -=up] [i +=down Grant S (serial T)]] else [])"
definition "Give' T i = (if starts (asks Own) (up T i) \<and> down T (other i) = [] \<and> line_of T (other i) \<notin> {S, M}
  then [T [i -=up] [i +=down Grant M (serial T)]] else [])"
definition "Drop' T i = (if line_of T i \<in> {S, M} then [T [i s= I]] else [])"
definition "Take' T i = (case down T i of Grant l _ # _ \<Rightarrow> [retire (T [i -=down] [i s= l]) i] | _ \<Rightarrow> [])"

(* It forgets to look at the other cache, and only for the second device. *)
definition "GiveBad' T i = (if starts (asks Own) (up T i) \<and> down T (other i) = [] \<and> (i = 1 \<or> line_of T 1 \<notin> {S, M})
  then [T [i -=up] [i +=down Grant M (serial T)]] else [])"

definition allTransitions' :: "rule list" where "allTransitions' = [Read', Write', Share'] @ [Give', Drop', Take']"
definition badTransitions :: "rule list" where "badTransitions = [GiveBad']"

end
