# Draws what the examples molecule, rutherford and predissociation have written. Load style.gp first.
unset key

eval svg(720, 560)
set output 'molecule.svg'
set title 'H2 in a Morse potential: each wavefunction is drawn on its level'
set xlabel 'r (angstrom)'
set ylabel 'Energy (1/cm)'
set xrange [0.25:4.25]
set yrange [0:42000]
# Columns 3 + 2 v and 4 + 2 v hold the energy and the wave of level v.
plot 'molecule.csv' using 1:2 with lines lt 1 lw 2, \
     for [v in '0 1 2 4 6 8 10 13 16'] '' using 1:(column(3 + 2 * v)) with lines lt 8 lw 0.5, \
     for [v in '0 1 2 4 6 8 10 13 16'] '' using 1:(column(3 + 2 * v) + 900 * column(4 + 2 * v)) with lines lt 4, \
     for [v in '0 1 2 4 6 8 10 13 16'] '' every ::385::385 using 1:(column(3 + 2 * v) + (v == 16 ? 2000 : 950)):('v = '.v) with labels right

eval svg(720, 420)
set output 'rutherford.svg'
set title 'Elastic scattering of 30 MeV protons on lead-208'
set xlabel 'Angle in the centre-of-mass frame (degrees)'
set ylabel "Cross-section over Rutherford's"
set xrange [0:180]
set xtics 30
set yrange [0.0001:2]
set logscale y
plot 'rutherford.csv' using 1:2 with lines lt 4

unset logscale
set xtics autofreq
eval svg(900, 440)
set output 'predissociation.svg'
set multiplot layout 1,2
set title 'H2 with J = 32: the trapped levels'
set xlabel 'r (angstrom)'
set ylabel 'Energy above dissociation (1/cm)'
set xrange [0.5:6.5]
set yrange [-1000:4000]
# Columns 1 to 3 of lifetimes.csv hold J, the energy and the lifetime.
plot 'barrier.csv' using 1:2 with lines lt 1 lw 2, \
     'lifetimes.csv' using (0.9):($1 == 32 ? $2 : NaN):(5.6):(0) with vectors nohead lt 4, \
     '' using (6.25):($1 == 32 ? $2 + 200 : NaN):(sprintf('%.1e s', $3)) with labels right
set title 'The lifetimes for every J'
set xlabel 'J'
set ylabel 'Lifetime (s)'
set autoscale
set xrange [0:40]
set yrange [1e-15:1e30]
set logscale y
set format y '%.0e'
unset mytics
plot 'lifetimes.csv' using 1:3 with points lt 4 ps 0.7
unset multiplot
