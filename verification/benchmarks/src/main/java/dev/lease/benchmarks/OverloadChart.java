package dev.lease.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Draws useful answers against offered load. Lines that coincide stay apart by their dashes. */
final class OverloadChart {
    private static final int LEFT = 70;
    private static final int RIGHT = 690;
    private static final int TOP = 60;
    private static final int BOTTOM = 320;

    private static final List<String> STROKES = List.of(
            "stroke='#777777'",
            "stroke='#d55e00'",
            "stroke='#e69f00' stroke-dasharray='10 5'",
            "stroke='#009e73' stroke-dasharray='3 4'",
            "stroke='#0072b2'");

    private final StringBuilder svg = new StringBuilder();
    private final List<Double> loads;

    private OverloadChart(List<Double> loads) {
        this.loads = loads;
    }

    /** Each series has a share of the capacity for each load. */
    static String svg(String setting, List<Double> loads, Map<String, List<Double>> series) {
        OverloadChart chart = new OverloadChart(loads);
        chart.add(
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 720 %d' font-family='sans-serif' font-size='13'>",
                BOTTOM + 70 + 20 * series.size());
        chart.add("<title>Useful answers against offered load</title>");
        chart.add("<rect width='100%%' height='100%%' fill='white'/>");
        chart.text(LEFT, 22, "start", "Answers that came in time, as a share of capacity");
        chart.text(LEFT, 40, "start", "HTTP on loopback: " + setting);
        chart.axes();
        int index = 0;
        for (Map.Entry<String, List<Double>> line : series.entrySet()) {
            chart.line(index++, line.getKey(), line.getValue());
        }
        chart.add("</svg>");
        return chart.svg.toString();
    }

    private void axes() {
        for (int percent = 0; percent <= 100; percent += 25) {
            double y = y(percent / 100.0);
            add("<path d='M%d %.1fH%d' stroke='#dddddd'/>", LEFT, y, RIGHT);
            text(LEFT - 8, y + 4, "end", percent + "%");
        }
        for (double load : loads) {
            text(x(load), BOTTOM + 20, "middle", String.valueOf(load));
        }
        text((LEFT + RIGHT) / 2.0, BOTTOM + 42, "middle", "Offered load, as a multiple of capacity (logarithmic)");
    }

    private void line(int index, String name, List<Double> shares) {
        StringBuilder points = new StringBuilder();
        for (int i = 0; i < loads.size(); i++) {
            points.append(String.format(Locale.ROOT, "%.1f,%.1f ", x(loads.get(i)), y(shares.get(i))));
        }
        String stroke = STROKES.get(index) + " stroke-width='2.5' fill='none'";
        add("<polyline points='%s' %s/>", points.toString().strip(), stroke);
        int legend = BOTTOM + 70 + 20 * index;
        add("<path d='M%d %dh40' %s/>", LEFT, legend - 4, stroke);
        text(LEFT + 50, legend, "start", name);
    }

    private void text(double x, double y, String anchor, String text) {
        add("<text x='%.1f' y='%.1f' text-anchor='%s'>%s</text>", x, y, anchor, text);
    }

    private double x(double load) {
        return LEFT + (RIGHT - LEFT) * Math.log(load / loads.getFirst()) / Math.log(loads.getLast() / loads.getFirst());
    }

    private static double y(double share) {
        return BOTTOM - (BOTTOM - TOP) * share;
    }

    @SuppressWarnings("AnnotateFormatMethod") // the annotation is not among the dependencies
    private void add(String format, Object... arguments) {
        svg.append(String.format(Locale.ROOT, format, arguments)).append('\n');
    }
}
