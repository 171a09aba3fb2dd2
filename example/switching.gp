# Draws switching.csv of the current directory. Load style.gp first.
eval svg(900, 620)
set output 'switching.svg'
methods = '"symmetric" "Adams" "starting" "fallback"'
types = '4 2 3 5'
only(i, value) = column(4) == i - 1 ? value : NaN
set xrange [0:450]
set lmargin 16
set multiplot

set size 1,0.28
set origin 0,0.72
set title 'An oscillator that is braked around t = 150, and whose force jumps at t = 300'
set ylabel 'y'
set ytics 1
plot 'switching.csv' index 1 using 1:2 with lines lt 1 lw 1 notitle

set size 1,0.42
set origin 0,0.3
set title 'With a tolerance of 1e-9'
set ylabel 'step'
set logscale y
set ytics 10
set yrange [1e-3:1]
set key bottom center horizontal at graph 0.33,0.05
plot for [i = 1:2] 'switching.csv' index 0 using 1:(only(i, $3)) with points lt int(word(types, i)) title word(methods, i)

set size 1,0.3
set origin 0,0
set title 'With dt = 0.125'
set xlabel 't'
unset ylabel
unset logscale y
set yrange [4.6:0.4]
set ytics ()
set for [i = 1:4] ytics add (word(methods, i) i)
plot for [i = 1:4] 'switching.csv' index 1 using 1:(only(i, i)) every (i <= 2 ? 4 : 1) with points lt int(word(types, i)) ps 0.7 notitle
unset multiplot
