# Draws what the example rotor has written. Load style.gp first.
eval svg(720, 420)
set output 'rotor.svg'
set title 'An atom excites a rigid rotor from j = 0'
set xlabel 'Energy (the thresholds are at 120 and 400)'
set ylabel 'Cross-section'
set key center right
set xrange [100:850]
set yrange [1e-6:0.1]
set logscale y
set format y '%.0e'
unset mytics
plot 'rotor.csv' using 1:2 with linespoints lt 4 title 'to j = 2', \
     '' using 1:3 with linespoints lt 5 title 'to j = 4'
