"""The dialog without a toolkit. GIMP's and Krita's dialogs are thin views of `model.DialogModel`."""
