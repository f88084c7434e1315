package io.sippush.internal.wap;

/** The body of a GBA Push: version, session id and GBA Push Info (TS 24.109 J.2.2). */
public final class GpiEnvelope {
  public static final String CONTENT_TYPE = "application/vnd.3gpp.gba.gpi";

  private static final int VERSION = 1;

  private GpiEnvelope() {}

  /** The low 16 bits of the session id are used. */
  public static byte[] wrap(int sessionId, byte[] gpi) {
    return new WspOutput()
        .octet(VERSION)
        .octet(sessionId >> 8)
        .octet(sessionId)
        .octets(gpi)
        .bytes();
  }
}
