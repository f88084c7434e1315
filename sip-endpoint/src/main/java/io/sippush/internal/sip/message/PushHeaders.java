package io.sippush.internal.sip.message;

/** The header fields that are our own: SIP Push defines none for these needs. */
public final class PushHeaders {
  /**
   * The push's stable id, by which a receiver drops repeats. In an INVITE, one for each m= line.
   */
  public static final String ID = "Push-ID";

  /** In an INVITE: the application's reply is wanted, as the body of the 200 for the BYE. */
  public static final String REPLY = "Push-Reply";

  private PushHeaders() {}
}
