package io.sippush.testcore.conformance;

/**
 * One SHALL or SHOULD of the specification.
 *
 * @param id the role, the clause and the step, such as {@code PRA-6.1-3}
 * @param mandatory true for a SHALL, false for a SHOULD
 * @param item the item of Appendix F that it counts towards
 * @param observable whether a case can test it from outside
 */
public record Requirement(
    String id, boolean mandatory, String item, String text, boolean observable) {}
