package io.sippush.internal.wap;

/** The {@code code} and {@code desc} attributes of a result. */
public record PapStatus(PapCode code, String description) {
  /** A code with its usual wording. */
  public static PapStatus of(PapCode code) {
    return new PapStatus(code, code.description());
  }
}
