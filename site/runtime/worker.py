"""The script that PyScript runs in its worker."""

import montelab_host

try:
    from montelab_browser.serve import serve

    serve(montelab_host)
except Exception:  # PyScript would only log it, and the page would wait
    import traceback

    montelab_host.die(traceback.format_exc())
