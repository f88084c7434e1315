package io.sippush.msrp;

/** A session description that cannot be read, or that does not answer our offer. */
public final class SdpException extends Exception {
  SdpException(String message) {
    super(message);
  }
}
