# What all plots share. The first seven colours are Okabe and Ito's, chosen for colour-blind readers.
set datafile separator ','
svg(width, height) = sprintf("set terminal svg size %d,%d font 'sans,13' noenhanced background 'white'", width, height)
set grid lc rgb '#dddddd' lt 1
set pointsize 0.5
colours = '#000000 #E69F00 #009E73 #0072B2 #D55E00 #CC79A7 #56B4E9 #999999 #8B6914 #6A3D9A'
do for [i = 1:words(colours)] {
    set linetype i lc rgb word(colours, i) lw 1.6 pt 7
}
