package io.sippush.msrp;

/** The error status that a request has earned. The comment goes on the wire, so it is our text. */
final class Refusal extends Exception {
  final int status;
  final String comment;

  Refusal(int status, String comment) {
    super(status + " " + comment, null, false, false);
    this.status = status;
    this.comment = comment;
  }

  static Refusal noSuchSession() {
    return new Refusal(481, "No such session");
  }

  static Refusal unsupportedType() {
    return new Refusal(415, "Unsupported media type");
  }

  TransferResult toResult() {
    return new TransferResult.Failed(status, comment);
  }
}
