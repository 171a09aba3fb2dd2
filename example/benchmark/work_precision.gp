# Draws the work_precision_*.csv files of the current directory. Load ../style.gp first.
eval svg(900, 500)
methods = '"automatic, tolerance" "automatic, fixed dt" '.\
    'phase_fitted8_d3 "quinlan_tremaine12 fitted" quinlan_tremaine8 "Fehlberg 7(8)" '.\
    '"RKN 12(10)" dopri5 Bulirsch-Stoer "Adams-Bashforth 8" "Adams-Bashforth-Moulton 8" '.\
    'sb3a_mclachlan "GSL rk8pd"'
types = '2 2 5 4 3 1 10 7 6 8 8 9 1'
dashes = '1 2 1 1 1 1 1 1 1 1 2 1 2'
ours(i) = i <= 5
set logscale x
set format x '%.0e'
set yrange [2:14]
set ylabel 'correct digits'
do for [name in 'planets woods_saxon duffing chain eccentric_orbit'] {
    set output 'work_precision_'.name.'.svg'
    set multiplot layout 1,2 margins 0.07,0.97,0.33,0.9 spacing 0.09 title name
    do for [column = 2:3] {
        set xlabel column == 2 ? 'seconds' : 'evaluations'
        if (column == 2) { set key at screen 0.5,0.02 bottom center vertical maxrows 5 Left reverse } else { unset key }
        plot for [i = 1:words(methods)] 'work_precision_'.name.'.csv' skip 1 index i - 1 using column:4 \
            with linespoints lt int(word(types, i)) dt int(word(dashes, i)) lw (ours(i) ? 3 : 1.2) \
            title word(methods, i)
    }
    unset multiplot
}

# The README's plot: the outer planets, with the steppers that a user is most likely to weigh.
eval svg(700, 420)
set output 'work_precision_readme.svg'
set title 'The outer planets over a million days'
set xlabel 'seconds'
set yrange [4:12]
set key outside right center vertical maxrows auto Left reverse
chosen = '1 3 4 7 6 8'
pick(n) = int(word(chosen, n))
plot for [n = 1:words(chosen)] 'work_precision_planets.csv' skip 1 index pick(n) - 1 using 2:4 \
    with linespoints lt int(word(types, pick(n))) lw (ours(pick(n)) ? 3 : 1.2) title word(methods, pick(n))
