package io.sippush.msrp;

/** Files that we have offered. The peer may connect from the moment that this object exists. */
public interface FileOffer extends FileTransfer {
  /**
   * Starts sending what the answer accepts.
   *
   * @throws SdpException if the answer is unusable; the offer is then closed
   * @throws IllegalStateException if an answer was given before
   */
  void start(byte[] answer) throws SdpException;
}
