graph [ directed 1 node [ id 0 size 7 cost 1.E+3 ] node [ id 1 size "9" cost 0 ] edge [ source 0 target 1 ] ]
