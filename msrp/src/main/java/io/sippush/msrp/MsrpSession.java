package io.sippush.msrp;

/** The MSRP side of one offer and answer. Close it when its dialog ends. Thread-safe. */
public interface MsrpSession extends AutoCloseable {
  /** Returns our offer or answer. It never changes, so it also serves a session refresh. */
  byte[] sdp();

  /** Tells whether a later SDP from the peer asks for anything but the session as it stands. */
  boolean isChangedBy(byte[] peerSdp) throws SdpException;

  /**
   * Releases sockets, buffers and files, without blocking. Transfers under way end as {@link
   * TransferResult.Broken}; a file that has fully arrived still reaches its handler.
   */
  @Override
  void close();
}
