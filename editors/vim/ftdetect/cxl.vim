autocmd BufNewFile,BufRead *.cxl setfiletype cxl
