# Draws the CSV files of the current directory. Load ../style.gp first.
eval svg(720, 440)

set xlabel 'log10 of steps'
set ylabel 'correct digits'
set key bottom right
set autoscale xfix
names = '989 341 163 planets 989_printed_rule'
titles = '"Woods-Saxon, E = 989.701916" "Woods-Saxon, E = 341.495874" "Woods-Saxon, E = 163.215341" '.\
    '"Outer planets, 1e6 days" "Woods-Saxon, E = 989.701916, with the printed frequency rule"'
do for [i = 1:words(names)] {
    set output 'efficiency_'.word(names, i).'.svg'
    set title word(titles, i)
    plot for [m = 2:6] 'efficiency_'.word(names, i).'.csv' using (log10($1)):m with lines title columnhead
}

set output 'reference_step.svg'
set title 'Gauss-Legendre of order 20 on the outer planets'
set ylabel 'AU'
set logscale y
set format y '%.0e'
set key top right
plot 'reference_step.csv' skip 1 using (log10($1)):2 with linespoints lt 2 title 'difference from the run before', \
     '' skip 1 using (log10($1)):3 with linespoints lt 4 title 'true error'

set output 'phase_lag.svg'
set title 'Phase-lag of the methods fitted at v = 0.5'
set xlabel 'true v = omega dt'
set ylabel 'size of the phase-lag'
set key bottom left
set yrange [1e-16:1e-3]
plot for [m = 2:6] 'phase_lag.csv' using 1:(abs(column(m))) with lines title columnhead(m)

eval svg(900, 680)
set output 'resonance_bands.svg'
set multiplot layout 2,2 title 'Kepler orbit, e = 0.05: largest relative energy error in 3,000 orbits'
set xlabel 'steps per orbit'
unset ylabel
set yrange [1e-14:1e2]
set ytics 1e-12, 1e4
set key bottom left
capped(error) = error < 30 ? error : 30
do for [family in 'quinlan_tremaine8 quinlan_tremaine10 quinlan_tremaine12 hairer_lubich8'] {
    set title family
    plot 'resonance_bands.csv' using 2:(strcol(1) eq family ? capped($3) : NaN) with lines lt 4 notitle, \
         '' using 2:(strcol(1) eq family && $4 > 0 ? capped($3) : NaN) with points lt 5 title 'refused by default'
}
unset multiplot

eval svg(760, 720)
set output 'stability.svg'
set multiplot layout 2,2 title 'Shaded: a characteristic root is outside the unit circle'
unset logscale y
set format y '%g'
set ytics autofreq
set xrange [0:2]
set yrange [0:2]
set xlabel 'fitted omega dt'
set ylabel 'true omega dt'
set key top left opaque
do for [m = 1:4] {
    set title word('phase_fitted8 phase_fitted8_d1 phase_fitted8_d2 phase_fitted8_d3', m)
    plot 'stability.csv' skip 1 using ($1 == m ? $2 : NaN):3:($2 - 0.005):($2 + 0.008):3:4 \
             with boxxyerror fill solid noborder lc rgb '#f0b98d' notitle, \
         x with lines lt 1 dashtype 2 title 'exact fit'
}
unset multiplot
