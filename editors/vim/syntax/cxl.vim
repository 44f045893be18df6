" Syntax highlighting for cxlprove's .cxl models.

if exists('b:current_syntax')
  finish
endif

" The reserved words.
syntax keyword cxlDeclaration agent const enum fn index init initially invariant keep let litmus proc progress
syntax keyword cxlDeclaration property record ref require restriction rule type use var
syntax keyword cxlModifier ghost override
syntax keyword cxlControl assert else error for if match return then when
syntax keyword cxlOperator any exists forall in is
syntax keyword cxlType bool int nat option queue stream
syntax keyword cxlConstant default false none some true

" Words that are special in one position, and names elsewhere.
syntax match cxlContextual /^\s*\zslanguage\ze\s\+\d/
syntax match cxlContextual /\<by\ze\s\+\u\|\<reads\ze\s\+\h/
syntax match cxlContextual /^\s*\zs\%(always\|ends\|finally\|path\|reachable\|relax\|start\|states\|stuck\|violates\)\ze\%(\s\+[[:alnum:]_"{(!]\|\s*$\)/
syntax match cxlContextual /\<\%(assume\|cover\)\ze\s\+\h\w*\s*[="]/
syntax match cxlContextual /\<count\ze\s\+\h\w*\s*\%([:,]\|!=\|\<in\>\)\|\<ahead\ze(/
syntax match cxlContextual /\<fair\s\+\%(weak\|strong\|none\)\>/
syntax match cxlType /\<\%(bag\|set\)\ze</

syntax match cxlMember /\.\@1<!\.\%(add\|empty\|full\|head\|len\|pop\|push\|remove\|remove_if\)\>/hs=s+1
syntax match cxlNumber /\<\d\+\>/
syntax match cxlEscape /\\./ contained
syntax region cxlString start=/"/ skip=/\\./ end=/"/ oneline contains=cxlEscape
syntax match cxlComment +//.*+ contains=@Spell
syntax match cxlDocComment +////\@!.*+ contains=@Spell
syntax region cxlBlockComment start=+/\*+ end=+\*/+ contains=cxlBlockComment,@Spell
syntax sync fromstart

highlight default link cxlDeclaration Keyword
highlight default link cxlModifier StorageClass
highlight default link cxlControl Conditional
highlight default link cxlOperator Operator
highlight default link cxlType Type
highlight default link cxlConstant Constant
highlight default link cxlContextual Keyword
highlight default link cxlMember Function
highlight default link cxlNumber Number
highlight default link cxlEscape SpecialChar
highlight default link cxlString String
highlight default link cxlComment Comment
highlight default link cxlDocComment SpecialComment
highlight default link cxlBlockComment Comment

let b:current_syntax = 'cxl'
