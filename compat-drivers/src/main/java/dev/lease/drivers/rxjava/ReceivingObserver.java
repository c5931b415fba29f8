package dev.lease.drivers.rxjava;

import dev.lease.tck.Launch;
import dev.lease.tck.Receiver;
import io.reactivex.rxjava3.core.CompletableObserver;
import io.reactivex.rxjava3.core.MaybeObserver;
import io.reactivex.rxjava3.core.Observer;
import io.reactivex.rxjava3.core.SingleObserver;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.disposables.SerialDisposable;
import java.util.function.Consumer;

/** Gives a receiver every signal, without the filtering that RxJava's lambda observers do. */
final class ReceivingObserver
        implements Observer<String>, SingleObserver<String>, MaybeObserver<String>, CompletableObserver {
    private final SerialDisposable upstream = new SerialDisposable();
    private final Receiver receiver;

    private ReceivingObserver(Receiver receiver) {
        this.receiver = receiver;
    }

    static Launch launch(Consumer<ReceivingObserver> subscribe) {
        return receiver -> {
            ReceivingObserver observer = new ReceivingObserver(receiver);
            subscribe.accept(observer);
            return observer.upstream::dispose;
        };
    }

    @Override
    public void onSubscribe(Disposable handle) {
        upstream.set(handle);
        receiver.onCancellable(handle::dispose);
    }

    @Override
    public void onNext(String item) {
        receiver.onNext(item);
    }

    @Override
    public void onSuccess(String value) {
        receiver.onValue(value);
    }

    @Override
    public void onError(Throwable error) {
        receiver.onError(error);
    }

    @Override
    public void onComplete() {
        receiver.onComplete();
    }
}
