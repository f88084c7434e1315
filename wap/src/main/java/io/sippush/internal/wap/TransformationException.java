package io.sippush.internal.wap;

/** Content that cannot be put into the form that a bearer needs (PAP code 3006). */
public final class TransformationException extends Exception {
  public TransformationException(String cause) {
    super(cause);
  }
}
