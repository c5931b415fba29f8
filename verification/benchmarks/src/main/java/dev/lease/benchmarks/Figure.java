package dev.lease.benchmarks;

import java.util.Locale;

/** A measurement, with its error, or NaN if it has none. JMH's errors are half a 99.9% confidence interval. */
record Figure(double value, double error, String unit) {
    Figure(double value, String unit) {
        this(value, Double.NaN, unit);
    }

    @Override
    public String toString() {
        String digits = value >= 100 ? "%,.0f" : value >= 1 ? "%.1f" : "%.3f";
        return String.format(Locale.ROOT, digits, value)
                + (Double.isNaN(error) ? "" : String.format(Locale.ROOT, " ± " + digits, error)) + " " + unit;
    }
}
