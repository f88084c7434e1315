package io.sippush.testcore.conformance;

/**
 * What a run showed about one requirement. Its text is safe to print.
 *
 * @param detail what was expected, or why there is no judgement; empty for a pass
 * @param evidence the message that broke the requirement, or empty
 */
public record Finding(Requirement requirement, Verdict verdict, String detail, String evidence) {}
