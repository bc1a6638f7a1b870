# docs/pictures/resolution.png, from the cases of smooth_conduction.sh.
set terminal pngcairo size 900,330 font "sans,11"
set multiplot layout 1,3 margins 0.08,0.99,0.17,0.9 spacing 0.02
set xrange [24:104]
set yrange [0.2:1.6]
set xtics (32, 48, 64, 96)
set xlabel "voxels across the sample"
set ylabel "diffusivity / truth"
set key bottom right
kinds = "fibres electrode sandstone"
titles = "'Fibres of radius 1.5 to 4.5' 'Electrode, porosity 0.32' 'Sandstone with closing throats'"
do for [i = 1:3] {
    set title word(titles, i)
    cases = sprintf("< grep ^%s cases.tsv", word(kinds, i))
    plot 1 linecolor "gray50" dashtype 2 notitle, \
        cases using 2:4:5:6 with yerrorbars pointtype 7 linewidth 1.5 linecolor "#0072b2" title "resolved", \
        cases using 2:3 with linespoints pointtype 5 linecolor "#d55e00" title "effective"
    unset key
    unset ylabel
    set format y ""
}
unset multiplot
